from .analysis import analyze
from .dataset import Dataset
from .errors import InputError
