"""The words and the picture of each kind of finding. Importing a file here registers them."""

from . import groups, habitat, local, quadrats, screens, trend
from .account import (
    Account,
    account_of,
    as_finding,
    finding_methods,
    finding_script,
    finding_verdict,
)
