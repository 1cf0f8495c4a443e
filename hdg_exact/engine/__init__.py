"""The branch and bound over shapes. Read `encodings/tree.md` first, and then `tree/walk.py`.

| Folder        | Job                                                                     |
|---------------|-------------------------------------------------------------------------|
| `support`     | Compiling, records, vector instructions, the settings and the counters  |
| `model`       | A question as arrays of integers                                        |
| `tree`        | Nodes, the walk over them, its threads, and the debug mode              |
| `propagation` | The rules by which stability prunes a node                              |
| `relaxation`  | The Lagrangian bound                                                    |
| `classes`     | The profiles of each class, which bound small groups                    |
| `branching`   | The ways to split a node                                                |
| `heuristics`  | Good partitions early. They prove nothing.                              |
"""
