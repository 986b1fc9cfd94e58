"""The platforms that may launch the site, read from the file given to `--lti`."""

import re
import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

import requests
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError
from pylti1p3.tool_config.dict import ToolConfDict

from exopt.core.decoding import decode
from exopt.core.errors import InputError
from exopt.web.store import Store

TIMEOUT = 10  # seconds that a platform has to answer


def origin(url: str) -> str:
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc}"


def _secure(url: str) -> str:
    parts = urlsplit(url)
    if not re.fullmatch(r"[\w.:\[\]-]*", parts.netloc, re.ASCII):
        raise ValueError("has a host name that is not valid")
    local = parts.scheme == "http" and parts.hostname in ("127.0.0.1", "localhost", "::1")
    if not (local or (parts.scheme == "https" and parts.hostname)):
        raise ValueError("must be an address that starts with https://")
    return url


Address = Annotated[str, AfterValidator(_secure)]


class Platform(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    issuer: Address
    client_id: str
    deployments: tuple[str, ...] = Field(min_length=1)
    auth_url: Address
    token_url: Address
    keys_url: Address
    origins: tuple[Address, ...] = ()  # where its pages are, if not at the addresses above

    @property
    def all_origins(self) -> set[str]:
        return {origin(url) for url in (self.issuer, self.auth_url, self.token_url, *self.origins)}


class _PlatformFile(BaseModel):
    model_config = ConfigDict(extra="forbid")

    platform: tuple[Platform, ...] = Field(min_length=1)


def read_platforms(path: Path) -> tuple[Platform, ...]:
    mend = f"each [[platform]] takes {', '.join(Platform.model_fields)}"
    try:
        content = tomllib.loads(decode(path.read_bytes(), str(path)))
        return _PlatformFile.model_validate(content).platform
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}; check --lti", str(path)) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"it is not valid TOML: {error}", str(path)) from None
    except ValidationError as error:
        fault = error.errors()[0]
        name = next(part for part in reversed(fault["loc"]) if isinstance(part, str))
        cause = fault["msg"].removeprefix("Value error, ").lower()
        raise InputError(f"{name}: {cause}; {mend}", str(path)) from None


class Tool:
    """The site's registration with each platform. Its key pair lives in the database."""

    def __init__(self, platforms: Sequence[Platform], store: Store) -> None:
        self.platforms = {(p.issuer, p.client_id): p for p in platforms}
        private_key, public_key = key_pair(store)
        by_issuer: dict[str, Any] = {}
        for platform in platforms:
            by_issuer.setdefault(platform.issuer, []).append(
                {
                    "client_id": platform.client_id,
                    "deployment_ids": list(platform.deployments),
                    "auth_login_url": platform.auth_url,
                    "auth_token_url": platform.token_url,
                    "key_set_url": platform.keys_url,
                }
            )
        self.config = ToolConfDict(by_issuer)
        for issuer, client_id in self.platforms:
            self.config.set_private_key(issuer, private_key, client_id)
            self.config.set_public_key(issuer, public_key, client_id)

    @property
    def origins(self) -> list[str]:
        return sorted(
            {found for platform in self.platforms.values() for found in platform.all_origins}
        )


class PlatformSession(requests.Session):
    """pylti1p3 sets no timeout, and would follow a redirection to a host that nobody named."""

    def request(self, *args: Any, **kwargs: Any) -> requests.Response:
        kwargs.update(timeout=TIMEOUT, allow_redirects=False)
        response = super().request(*args, **kwargs)
        if response.is_redirect:  # which pylti1p3 would take for a success
            raise requests.TooManyRedirects("the platform answered with a redirection")
        return response


def key_pair(store: Store) -> tuple[str, str]:
    """Private and public, as PEM. A platform asks for the second before it can be registered."""
    private_key = store.secret("lti", _new_private_key)
    return private_key, _public_key(private_key)


def _new_private_key() -> str:
    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    plain = serialization.NoEncryption()
    pem = key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, plain)
    return pem.decode()


@cache
def _public_key(private_key: str) -> str:
    key = serialization.load_pem_private_key(private_key.encode(), None).public_key()
    form = serialization.PublicFormat.SubjectPublicKeyInfo
    return key.public_bytes(serialization.Encoding.PEM, form).decode()
