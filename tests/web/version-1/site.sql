BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE assignments (
	assignment TEXT NOT NULL,
	title TEXT NOT NULL,
	PRIMARY KEY (assignment)
);
INSERT INTO "assignments" VALUES('ec1c7adff066f4c1','Partiel');
CREATE TABLE corrections (
	assignment TEXT NOT NULL,
	student TEXT NOT NULL,
	attempt INTEGER NOT NULL,
	question TEXT NOT NULL,
	points TEXT,
	comment TEXT NOT NULL,
	PRIMARY KEY (assignment, student, attempt, question)
);
INSERT INTO "corrections" VALUES('ec1c7adff066f4c1','A',2,'cours.answer','15/2','Précisez les hypothèses.');
CREATE TABLE drafts (
	assignment TEXT NOT NULL,
	student TEXT NOT NULL,
	code TEXT NOT NULL,
	fields JSON NOT NULL,
	saved DATETIME NOT NULL,
	PRIMARY KEY (assignment, student)
);
INSERT INTO "drafts" VALUES('ec1c7adff066f4c1','A','Q3X6WP','{"ex1/tableaux": "3", "ex1/tableaux/0/basis": "2", "ex1/tableaux/0/basis/0": "e1", "ex1/tableaux/0/basis/1": "e2", "ex1/tableaux/0/rows": "3", "ex1/tableaux/0/rows/0": "5", "ex1/tableaux/0/rows/0/0": "2", "ex1/tableaux/0/rows/0/1": "1", "ex1/tableaux/0/rows/0/2": "1", "ex1/tableaux/0/rows/0/3": "0", "ex1/tableaux/0/rows/0/4": "4", "ex1/tableaux/0/rows/1": "5", "ex1/tableaux/0/rows/1/0": "1", "ex1/tableaux/0/rows/1/1": "2", "ex1/tableaux/0/rows/1/2": "0", "ex1/tableaux/0/rows/1/3": "1", "ex1/tableaux/0/rows/1/4": "3", "ex1/tableaux/0/rows/2": "5", "ex1/tableaux/0/rows/2/0": "1", "ex1/tableaux/0/rows/2/1": "1", "ex1/tableaux/0/rows/2/2": "0", "ex1/tableaux/0/rows/2/3": "0", "ex1/tableaux/0/rows/2/4": "0", "ex1/tableaux/0/costs": "4", "ex1/tableaux/0/basic_costs": "2", "ex1/tableaux/0/sums": "4", "ex1/tableaux/1/basis": "2", "ex1/tableaux/1/basis/0": "x1", "ex1/tableaux/1/basis/1": "e2", "ex1/tableaux/1/rows": "3", "ex1/tableaux/1/rows/0": "5", "ex1/tableaux/1/rows/0/0": "1", "ex1/tableaux/1/rows/0/1": "1/2", "ex1/tableaux/1/rows/0/2": "1/2", "ex1/tableaux/1/rows/0/3": "0", "ex1/tableaux/1/rows/0/4": "2", "ex1/tableaux/1/rows/1": "5", "ex1/tableaux/1/rows/1/0": "0", "ex1/tableaux/1/rows/1/1": "3/2", "ex1/tableaux/1/rows/1/2": "-1/2", "ex1/tableaux/1/rows/1/3": "1", "ex1/tableaux/1/rows/1/4": "1", "ex1/tableaux/1/rows/2": "5", "ex1/tableaux/1/rows/2/0": "0", "ex1/tableaux/1/rows/2/1": "1/2", "ex1/tableaux/1/rows/2/2": "-1/2", "ex1/tableaux/1/rows/2/3": "0", "ex1/tableaux/1/rows/2/4": "-2", "ex1/tableaux/1/costs": "4", "ex1/tableaux/1/basic_costs": "2", "ex1/tableaux/1/sums": "4", "ex1/tableaux/2/basis": "2", "ex1/tableaux/2/basis/0": "x1", "ex1/tableaux/2/basis/1": "x2", "ex1/tableaux/2/rows": "3", "ex1/tableaux/2/rows/0": "5", "ex1/tableaux/2/rows/0/0": "1", "ex1/tableaux/2/rows/0/1": "0", "ex1/tableaux/2/rows/0/2": "2/3", "ex1/tableaux/2/rows/0/3": "-1/3", "ex1/tableaux/2/rows/0/4": "5/3", "ex1/tableaux/2/rows/1": "5", "ex1/tableaux/2/rows/1/0": "0", "ex1/tableaux/2/rows/1/1": "1", "ex1/tableaux/2/rows/1/2": "-1/3", "ex1/tableaux/2/rows/1/3": "2/3", "ex1/tableaux/2/rows/1/4": "2/3", "ex1/tableaux/2/rows/2": "5", "ex1/tableaux/2/rows/2/0": "0", "ex1/tableaux/2/rows/2/1": "0", "ex1/tableaux/2/rows/2/2": "-1/3", "ex1/tableaux/2/rows/2/3": "-1/3", "ex1/tableaux/2/rows/2/4": "-7/3", "ex1/tableaux/2/costs": "4", "ex1/tableaux/2/basic_costs": "2", "ex1/tableaux/2/sums": "4", "ex1/x": "2", "ex1/x/0": "5/3", "ex1/x/1": "2/3", "ex1/z": "-7/3", "ex1/y": "2", "ex1/y/0": "1/3", "ex1/y/1": "1/3", "cours/answer": "cx \u2264 by"}','2027-01-10 13:00:00.000000');
INSERT INTO "drafts" VALUES('ec1c7adff066f4c1','B','ZRR843','{"ex1/y!none": "on", "ex1/tableaux": "2", "ex1/tableaux/0/basis": "2", "ex1/tableaux/0/basis/0": "e1", "ex1/tableaux/0/basis/1": "e2", "ex1/tableaux/0/rows": "3", "ex1/tableaux/0/rows/0": "5", "ex1/tableaux/0/rows/0/0": "2", "ex1/tableaux/0/rows/0/1": "1", "ex1/tableaux/0/rows/0/2": "1", "ex1/tableaux/0/rows/0/3": "0", "ex1/tableaux/0/rows/0/4": "4", "ex1/tableaux/0/rows/1": "5", "ex1/tableaux/0/rows/1/0": "1", "ex1/tableaux/0/rows/1/1": "2", "ex1/tableaux/0/rows/1/2": "0", "ex1/tableaux/0/rows/1/3": "1", "ex1/tableaux/0/rows/1/4": "3", "ex1/tableaux/0/rows/2": "5", "ex1/tableaux/0/rows/2/0": "1", "ex1/tableaux/0/rows/2/1": "1", "ex1/tableaux/0/rows/2/2": "0", "ex1/tableaux/0/rows/2/3": "0", "ex1/tableaux/0/rows/2/4": "0", "ex1/tableaux/0/pivot": "0 0", "ex1/tableaux/0/costs": "4", "ex1/tableaux/0/basic_costs": "2", "ex1/tableaux/0/sums": "4", "ex1/tableaux/1/basis": "2", "ex1/tableaux/1/basis/0": "x1", "ex1/tableaux/1/basis/1": "e2", "ex1/tableaux/1/rows": "3", "ex1/tableaux/1/rows/0": "5", "ex1/tableaux/1/rows/1": "5", "ex1/tableaux/1/rows/2": "5", "ex1/tableaux/1/costs": "4", "ex1/tableaux/1/basic_costs": "2", "ex1/tableaux/1/sums": "4", "ex1/x": "2", "ex1/y": "2"}','2027-01-10 13:00:00.000000');
CREATE TABLE lti_users (
	assignment TEXT NOT NULL,
	student TEXT NOT NULL,
	issuer TEXT NOT NULL,
	subject TEXT NOT NULL,
	client_id TEXT NOT NULL,
	name TEXT NOT NULL,
	line_item TEXT,
	due DATETIME,
	failures INTEGER NOT NULL,
	error TEXT,
	sent DATETIME,
	PRIMARY KEY (assignment, student),
	CONSTRAINT one_seat_each UNIQUE (assignment, issuer, subject)
);
INSERT INTO "lti_users" VALUES('ec1c7adff066f4c1','A','https://lms.example','7','client','Étudiant A','https://lms.example/items/1','2027-01-10 13:00:00.000000',0,NULL,NULL);
CREATE TABLE reserved (
	fingerprint TEXT NOT NULL,
	assignment TEXT NOT NULL,
	PRIMARY KEY (fingerprint, assignment)
);
INSERT INTO "reserved" VALUES('6e19b42b78a39644ca7e4566336430a5','ec1c7adff066f4c1');
CREATE TABLE secrets (
	name TEXT NOT NULL,
	value TEXT NOT NULL,
	PRIMARY KEY (name)
);
INSERT INTO "secrets" VALUES('signing','signing, for the tests only');
INSERT INTO "secrets" VALUES('practice','practice, for the tests only');
INSERT INTO "secrets" VALUES('links','links, for the tests only');
CREATE TABLE submissions (
	assignment TEXT NOT NULL,
	student TEXT NOT NULL,
	attempt INTEGER NOT NULL,
	code TEXT NOT NULL,
	receipt TEXT NOT NULL,
	answers JSON NOT NULL,
	fields JSON NOT NULL,
	submitted DATETIME NOT NULL,
	PRIMARY KEY (assignment, student, attempt)
);
INSERT INTO "submissions" VALUES('ec1c7adff066f4c1','A',1,'Q3X6WP','D915DA8013F9','{"ex1": {"z": "1"}, "cours": {}}','{"ex1/tableaux": "1", "ex1/tableaux/0/basis": "2", "ex1/tableaux/0/rows": "3", "ex1/tableaux/0/rows/0": "5", "ex1/tableaux/0/rows/1": "5", "ex1/tableaux/0/rows/2": "5", "ex1/tableaux/0/costs": "4", "ex1/tableaux/0/basic_costs": "2", "ex1/tableaux/0/sums": "4", "ex1/x": "2", "ex1/z": "1", "ex1/y": "2"}','2027-01-10 12:00:00.000000');
INSERT INTO "submissions" VALUES('ec1c7adff066f4c1','A',2,'Q3X6WP','F34530DD9AB1','{"ex1": {"tableaux": [{"basis": ["e1", "e2"], "rows": [["2", "1", "1", "0", "4"], ["1", "2", "0", "1", "3"]], "objective": ["1", "1", "0", "0", "0"]}, {"basis": ["x1", "e2"], "rows": [["1", "1/2", "1/2", "0", "2"], ["0", "3/2", "-1/2", "1", "1"]], "objective": ["0", "1/2", "-1/2", "0", "-2"]}, {"basis": ["x1", "x2"], "rows": [["1", "0", "2/3", "-1/3", "5/3"], ["0", "1", "-1/3", "2/3", "2/3"]], "objective": ["0", "0", "-1/3", "-1/3", "-7/3"]}], "x": ["5/3", "2/3"], "z": "-7/3", "y": ["1/3", "1/3"]}, "cours": {"answer": "cx \u2264 by"}}','{"ex1/tableaux": "3", "ex1/tableaux/0/basis": "2", "ex1/tableaux/0/basis/0": "e1", "ex1/tableaux/0/basis/1": "e2", "ex1/tableaux/0/rows": "3", "ex1/tableaux/0/rows/0": "5", "ex1/tableaux/0/rows/0/0": "2", "ex1/tableaux/0/rows/0/1": "1", "ex1/tableaux/0/rows/0/2": "1", "ex1/tableaux/0/rows/0/3": "0", "ex1/tableaux/0/rows/0/4": "4", "ex1/tableaux/0/rows/1": "5", "ex1/tableaux/0/rows/1/0": "1", "ex1/tableaux/0/rows/1/1": "2", "ex1/tableaux/0/rows/1/2": "0", "ex1/tableaux/0/rows/1/3": "1", "ex1/tableaux/0/rows/1/4": "3", "ex1/tableaux/0/rows/2": "5", "ex1/tableaux/0/rows/2/0": "1", "ex1/tableaux/0/rows/2/1": "1", "ex1/tableaux/0/rows/2/2": "0", "ex1/tableaux/0/rows/2/3": "0", "ex1/tableaux/0/rows/2/4": "0", "ex1/tableaux/0/costs": "4", "ex1/tableaux/0/basic_costs": "2", "ex1/tableaux/0/sums": "4", "ex1/tableaux/1/basis": "2", "ex1/tableaux/1/basis/0": "x1", "ex1/tableaux/1/basis/1": "e2", "ex1/tableaux/1/rows": "3", "ex1/tableaux/1/rows/0": "5", "ex1/tableaux/1/rows/0/0": "1", "ex1/tableaux/1/rows/0/1": "1/2", "ex1/tableaux/1/rows/0/2": "1/2", "ex1/tableaux/1/rows/0/3": "0", "ex1/tableaux/1/rows/0/4": "2", "ex1/tableaux/1/rows/1": "5", "ex1/tableaux/1/rows/1/0": "0", "ex1/tableaux/1/rows/1/1": "3/2", "ex1/tableaux/1/rows/1/2": "-1/2", "ex1/tableaux/1/rows/1/3": "1", "ex1/tableaux/1/rows/1/4": "1", "ex1/tableaux/1/rows/2": "5", "ex1/tableaux/1/rows/2/0": "0", "ex1/tableaux/1/rows/2/1": "1/2", "ex1/tableaux/1/rows/2/2": "-1/2", "ex1/tableaux/1/rows/2/3": "0", "ex1/tableaux/1/rows/2/4": "-2", "ex1/tableaux/1/costs": "4", "ex1/tableaux/1/basic_costs": "2", "ex1/tableaux/1/sums": "4", "ex1/tableaux/2/basis": "2", "ex1/tableaux/2/basis/0": "x1", "ex1/tableaux/2/basis/1": "x2", "ex1/tableaux/2/rows": "3", "ex1/tableaux/2/rows/0": "5", "ex1/tableaux/2/rows/0/0": "1", "ex1/tableaux/2/rows/0/1": "0", "ex1/tableaux/2/rows/0/2": "2/3", "ex1/tableaux/2/rows/0/3": "-1/3", "ex1/tableaux/2/rows/0/4": "5/3", "ex1/tableaux/2/rows/1": "5", "ex1/tableaux/2/rows/1/0": "0", "ex1/tableaux/2/rows/1/1": "1", "ex1/tableaux/2/rows/1/2": "-1/3", "ex1/tableaux/2/rows/1/3": "2/3", "ex1/tableaux/2/rows/1/4": "2/3", "ex1/tableaux/2/rows/2": "5", "ex1/tableaux/2/rows/2/0": "0", "ex1/tableaux/2/rows/2/1": "0", "ex1/tableaux/2/rows/2/2": "-1/3", "ex1/tableaux/2/rows/2/3": "-1/3", "ex1/tableaux/2/rows/2/4": "-7/3", "ex1/tableaux/2/costs": "4", "ex1/tableaux/2/basic_costs": "2", "ex1/tableaux/2/sums": "4", "ex1/x": "2", "ex1/x/0": "5/3", "ex1/x/1": "2/3", "ex1/z": "-7/3", "ex1/y": "2", "ex1/y/0": "1/3", "ex1/y/1": "1/3", "cours/answer": "cx \u2264 by"}','2027-01-10 13:00:00.000000');
CREATE TABLE tickets (
	name TEXT NOT NULL,
	value JSON NOT NULL,
	expires DATETIME NOT NULL,
	PRIMARY KEY (name)
);
CREATE INDEX ix_tickets_expires ON tickets (expires);
CREATE INDEX ix_lti_users_due ON lti_users (due);
COMMIT;
