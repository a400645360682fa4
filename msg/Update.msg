Seal seal
Status[] statuses
Entry[] entries
