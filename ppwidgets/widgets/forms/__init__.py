"""Rows of labeled controls that Python describes and one piece of browser code draws."""

from . import fields
from .fields import Field
from .form import Form
