# Part of Knowledge: the requests of one run of another node have been dealt with, up to this serial.

uint32 run
uint32 serial
uint32[] dropped  # the latest of them that were not carried out
