"""SROS 2: the policy, the making of keys, and starting with one."""
