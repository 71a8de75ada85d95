"""A machine, its network and its runs as theorems that Coq proves. The library is in proofs/.

Ways in: `folder.export_folder` writes them, and `proving.prove_folder` has Coq check them. `translation` makes
the data, `terms` says what shapes it may have and writes it, and `parsing` reads it back without running it.
"""
