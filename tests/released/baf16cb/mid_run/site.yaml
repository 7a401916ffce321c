format: 1
grid: |
  @@@@@@@@@@@@@@
  @............@
  @..@@@..@@@..@
  @............@
  @..@@@..@@@..@
  @............@
  @@@@@@@@@@@@@@
stations:
  dock: {col: 1, row: 1}
  packing: {x: 10.0, y: 1.2}
chargers:
  - {col: 1, row: 5}
parking:
  - {col: 6, row: 5}
