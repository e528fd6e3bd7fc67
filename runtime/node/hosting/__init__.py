"""Runs parts side by side on one node.

Each part is a process of its own, and the node is its engine. What the parts send on a port goes
in one bundle, addressed by channel. When a part halts, the runtime tells the far end as it does
for a port, with no payload. A port on which every part is asleep is promised silent, so the cost
of a round follows the parts that are awake.
"""
