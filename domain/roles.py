"""What a person may sign."""

from enum import StrEnum


class Role(StrEnum):
    ADMIN = "admin"
    OPERATOR = "operator"
    INDEX_MANAGER = "index-manager"
    IAC = "iac"
    OVERSIGHT = "oversight"
    COMPLIANCE = "compliance"
