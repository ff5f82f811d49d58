params: {limit: 0.5 m}
variables: {start: 0 m}
vary: {world.start.at: {between: [[0, 0], [1, 0]]}}
tree: {sequence: [{set: {start: robot.x}}, {check: robot.x < $limit}]}
