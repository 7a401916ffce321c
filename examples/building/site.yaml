format: 3
levels:
  ground:
    map: ground.yaml
    stations:
      goods_in: {x: 1.5, y: 5.5, dwell: 5}
    doors:
      dock_door: {between: [[4.5, 3.0], [4.5, 4.4]], seconds: 3}
  upper:
    map: upper.yaml
    stations:
      store: {x: -8.5, y: -1.2, dwell: 5}
lifts:
  goods_lift:
    seconds: 15
    cabins:
      ground: {x: [9.0, 10.6], y: [7.3, 9.2]}
      upper: {x: [-1.0, 0.6], y: [2.3, 4.2]}
