-- DuckDB takes all the files for one size, and would hash the bids. This has it hash each join's right side.
SET disabled_optimizers = 'join_order,build_side_probe_side';
