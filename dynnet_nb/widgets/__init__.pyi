from .editor import NetworkEditor as NetworkEditor
from .input_selector import InputSelector as InputSelector
from .lpm_settings import LPMSettings as LPMSettings
from .workbench import Workbench as Workbench
