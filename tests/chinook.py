"""The scripts that simulate and refit huron-chinook-feeding."""

from support import script_named

_recover = script_named("recover_feeding")
TRUTH, copied, recovery, script = (
    _recover.TRUTH,
    _recover.copied,
    _recover.recovery,
    _recover.script,
)
