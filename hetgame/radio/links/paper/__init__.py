"""The links of the paper's radio, whose power law has a faster way than the general one."""
