"""What all widgets share: behavior, messages, styles and the loading of browser code."""

from .assets import script, styles
from .component import Component, Panel, View
from .messages import Message, ReportingView
