# The public names, one a line. "as" tells type checkers that a name is exported.
from .design import Design as Design
from .design import solve as solve
from .errors import InputError as InputError
from .evaluate import Comparison as Comparison
from .evaluate import Simulation as Simulation
from .evaluate import compare as compare
from .evaluate import simulate as simulate
from .evaluate import snapshot as snapshot
from .game import GameResult as GameResult
from .game import HetNetModel as HetNetModel
from .game import OperatorAgent as OperatorAgent
from .game import UserAgent as UserAgent
from .game import play as play
from .radio import Placement as Placement
from .radio import Snapshot as Snapshot
from .radio import place as place
from .report.plots import plot_convergence as plot_convergence
from .report.plots import plot_map as plot_map
from .report.plots import plot_rates as plot_rates
from .report.sweeps import plot_sweep as plot_sweep
from .scenario import Area as Area
from .scenario import Event as Event
from .scenario import Group as Group
from .scenario import Noise as Noise
from .scenario import Radio as Radio
from .scenario import Scenario as Scenario
from .scenario import Sites as Sites
from .scenario import Tier as Tier
from .scenario import load_scenario as load_scenario
from .sites import Survey as Survey
from .sites import starter_scenario as starter_scenario
from .sites import survey_sites as survey_sites
from .sweeps import sweep as sweep

__version__: str
