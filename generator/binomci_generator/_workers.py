"""The name under which pickles of commit 6415b65 look for this class."""

from binomci_generator._generate._workers import GenerationError as GenerationError
