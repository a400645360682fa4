Snapshot snapshot
