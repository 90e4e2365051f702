"""How a study's runs get done: jobs, processes, clusters and the journal."""
