"""Many studies on a pool of processes. The entry is `valcli.batch.run.run_batch`."""
