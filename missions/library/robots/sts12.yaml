name: sts12
description: Twelve Feetech bus servos in printed brackets. It sidewinds and climbs.
joints: 12
layout: alternating
link: {length: 7 cm, radius: 2.5 cm, mass: 90 g, shape: square}
servo: STS3215
