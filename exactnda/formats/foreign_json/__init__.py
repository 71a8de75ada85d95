"""Machines in JSON that other programs wrote: `five_tuple` for finite automata, and `ft_turing`."""
