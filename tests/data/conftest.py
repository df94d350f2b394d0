import os
from pathlib import Path

# The sample exports lie beside the measured data where a checkout has them. They cannot be downloaded.
if not (Path(os.environ.get("DYNNET_DATA", "absent/data")).parent / "inputs").is_dir():
    collect_ignore = ["test_samples.py"]
