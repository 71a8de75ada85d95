"""A machine, its network and its runs as theorems that Coq proves. The library is in proofs/.

Ways in: `folder.export_folder` writes them, and `proving.prove_folder` has Coq check them. Both go through `data`,
which writes the values that the theorems are about, and reads them back without running them.
A check also has `versions` recognise the folder's library, `legend` check its names, and `wording` say what was proved.
"""
