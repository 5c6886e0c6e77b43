# Part of Knowledge: the reports that come in streams, in few bytes.
# A subject is given by its place among the shared subjects and those of its platform. Ages are in milliseconds.

uint16[] working       # last reported working,
uint32[] working_ages  # this long ago
uint16[] rated         # has had,
uint32[] rate_ages     # since this long ago,
float32[] rates        # this rate
