"""Run by Alembic, on the connection that `database.open_database` has locked."""

from alembic import context

if __name__ != "exopt.web.migrations.env":  # a plain import has no migration to run
    context.configure(connection=context.config.attributes["connection"], render_as_batch=True)
    with context.begin_transaction():
        context.run_migrations()
