# The public names. Editors and mypy read this file, and so does __init__.py.
from kruger_engine.analysis.averaging import yearly_average as yearly_average
from kruger_engine.analysis.stability import Equilibrium as Equilibrium
from kruger_engine.analysis.stability import coexistence as coexistence
from kruger_engine.analysis.stability import equilibria as equilibria
from kruger_engine.calibration.backtesting import backtest as backtest
from kruger_engine.calibration.fitting import Fit as Fit
from kruger_engine.calibration.fitting import fit as fit
from kruger_engine.calibration.forecasting import forecast as forecast
from kruger_engine.calibration.identification import identify as identify
from kruger_engine.calibration.scoring import residuals as residuals
from kruger_engine.calibration.scoring import rmse as rmse
from kruger_engine.census import read_census as read_census
from kruger_engine.census.uploading import upload as upload
from kruger_engine.explorer import explore as explore
from kruger_engine.explorer import explore_curves as explore_curves
from kruger_engine.explorer import explore_frames as explore_frames
from kruger_engine.explorer import explore_phase as explore_phase
from kruger_engine.figures.plots import plot_census as plot_census
from kruger_engine.figures.plots import plot_eigenvalues as plot_eigenvalues
from kruger_engine.figures.plots import plot_phase as plot_phase
from kruger_engine.figures.plots import plot_run as plot_run
from kruger_engine.figures.style import colour as colour
from kruger_engine.figures.style import use_style as use_style
from kruger_engine.figures.web import plot_web as plot_web
from kruger_engine.model import Model as Model
from kruger_engine.model import t as t
from kruger_engine.model.driver import driver as driver
from kruger_engine.solver.ensemble.ensembles import ensemble as ensemble
from kruger_engine.solver.simulation import SimulationError as SimulationError
from kruger_engine.solver.simulation import simulate as simulate

from . import habitat as habitat
from .catalogue import STAGES as STAGES
from .catalogue import kruger_census as kruger_census
from .catalogue import load_table as load_table
from .catalogue import predator_prey as predator_prey
from .catalogue import serengeti as serengeti
from .catalogue import stage as stage
from .exercises import check as check

__version__: str
