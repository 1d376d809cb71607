"""What lies below the verdict. A tab is built when first opened, and works only while shown."""

from typing import NamedTuple

from .bandwidth import BandwidthTab
from .base import Tab
from .bootstrap import BootstrapTab
from .community import CommunityTab
from .corrections import CorrectionsTab
from .diagnostics import DistributionTab, RangeTab
from .export import ExportTab
from .gallery import GalleryTab
from .guide import GuideTab
from .inputs import DataTab, SettingsTab
from .more_tests import MoreTestsTab
from .where import WhereTab

TABS: dict[str, type[Tab]] = {
    "guide": GuideTab,
    "data": DataTab,
    "settings": SettingsTab,
    "where": WhereTab,
    "range": RangeTab,
    "distribution": DistributionTab,
    "simulations": GalleryTab,
    "corrections": CorrectionsTab,
    "bandwidth": BandwidthTab,
    "bootstrap": BootstrapTab,
    "tests": MoreTestsTab,
    "community": CommunityTab,
    "export": ExportTab,
}


class Group(NamedTuple):
    purpose: str
    views: tuple[str, ...]  # keys of TABS; the first suits any data


GROUPS = {
    "Guide": Group(
        "How to read the result, and the simulations behind it.",
        ("guide", "simulations", "distribution"),
    ),
    "Data": Group(DataTab.purpose, ("data",)),
    "Explore": Group("Maps of density and habitat, and all types at once.", ("where", "community")),
    "Test": Group(
        "The test's settings, and how far the result depends on them.",
        ("settings", "range", "corrections", "bandwidth", "bootstrap", "tests"),
    ),
    "Export": Group(ExportTab.purpose, ("export",)),
}
