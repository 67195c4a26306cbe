"""Simulated UPSes, the demo and the `ups-direct` command. HACS does not install this."""

import sys
from importlib.util import find_spec, module_from_spec

_INTEGRATION = "custom_components.ups_direct"

# The library sits inside the integration, whose own first lines import Home Assistant. Where that is
# not installed, enter the package without running them.
if (
    find_spec("homeassistant") is None
    and _INTEGRATION not in sys.modules
    and (_spec := find_spec(_INTEGRATION))
):
    sys.modules[_INTEGRATION] = module_from_spec(_spec)
