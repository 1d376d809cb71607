"""What the verdict's buttons do."""

from ..._base.notes import Note
from ...analysis.analysis import Analysis
from ..pickers import NullModelPicker
from .context import Context
from .settings import SETTINGS


def act(context: Context, null_picker: NullModelPicker, action: str | Note) -> None:
    """A note stands for its cure."""
    settings = context.settings
    if isinstance(action, Note):
        _cure(context, null_picker, action)
    elif action == "stop":
        context.live.stop()
        settings.adjust = None
    elif action == "resume":
        context.live.resume()
    elif action == "pair":
        settings.null = None
    elif action == "reset":
        usual = Analysis(settings.pattern, seed=settings.seed)
        context.change(**{name: getattr(usual, name) for name in SETTINGS})


def _cure(context: Context, null_picker: NullModelPicker, note: Note) -> None:
    """The pattern is changed on the map, so that its filter stays and Undo takes it back."""
    changes, editor = note.cure.changes if note.cure else {}, context.editor
    if not changes:
        editor._turn_to("window")
    elif "resolution" in changes:
        editor._adopt(editor._draft.with_resolution(changes["resolution"]))
    elif "drop_duplicates" in changes:  # a fitted model follows the pattern by itself
        editor._adopt(editor._draft.without_duplicates())
    elif "merge" in changes:
        editor._adopt(editor._draft.with_merged(*changes["merge"]))
    elif note.code == "model-unset":
        null_picker._fit_guessed()
    elif "refit" in changes:
        null_picker._follow(context.settings.null)
    else:
        old = context.settings.analysis
        new = old.cured(note)
        names = {"null", *changes} if new.null != old.null else changes
        context.change(**{name: getattr(new, name) for name in names})
