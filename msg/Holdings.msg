# How many entries a vehicle holds of each log. The three lists run in step.
uint16[] authors
uint32[] incarnations
uint32[] counts
