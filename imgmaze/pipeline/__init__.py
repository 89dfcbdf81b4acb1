"""The main job: from a picture of a survey to its cells, matrix, maze and routes."""

from imgmaze.pipeline.batch import BatchItem, extract_many
from imgmaze.pipeline.job import Extractor, extract
from imgmaze.pipeline.result import Extraction

__all__ = ["BatchItem", "Extraction", "Extractor", "extract", "extract_many"]
