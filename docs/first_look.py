"""Draw the README's figure: ``python docs/first_look.py`` writes docs/first-look.png.

The network is Knuth's co-appearances in Les Misérables, as NetworkX bundles it.
"""

from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure

import spcoef

network = spcoef.prepare(nx.les_miserables_graph())
figure = Figure(figsize=(9, 4), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=(5, 4))
spcoef.plot.plane(network, named=8, ax=left)
left.set_title("Who in Les Misérables sits in triangles, who in 4-cycles?", size=11)
left.set(xlabel="similarity (triangles)", ylabel="complementarity (chordless 4-cycles)")
(core,) = spcoef.trusses(network)
spcoef.plot.trusses([core], ax=right)
right.set_title(f"Its core: every link is in {core.k} triangles or more", size=11)
figure.savefig(Path(__file__).with_name("first-look.png"), dpi=110)
