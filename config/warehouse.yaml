# Every setting, with its meaning and range. A file given as --config needs only what it changes.
format: 1

base:
  # Metres from the turning centre to the farthest point. (0, 5]
  radius: 0.25
  # Metres to keep between the robot and a wall. [0, 5]
  clearance: 0.1
  # Side of a cell in metres. (0, 20]
  cell_size: 0.8
  # Metres a second. (0, 10]
  max_speed: 1.0
  # Metres a second squared, braking too. (0, 20]
  max_acceleration: 1.0
  # Radians a second. (0, 20]
  max_turn_rate: 2.0
  # Radians a second squared. (0, 100]
  max_turn_acceleration: 4.0
  # Metres. (0, 10]
  wheel_separation: 0.36
  # Metres. (0, 2]
  wheel_radius: 0.07
  # The heaviest load, in the tasks' unit. [0, inf)
  capacity: 100.0
  # The base takes TwistStamped instead of Twist.
  stamped_commands: false
  # What `battery_state` gives for full: 1, 100, or 100 once it has read above 1.1. fraction | percent | auto
  battery_unit: auto
  # Odometry and a start pose, the `pose` topic, or tf2. odom | topic | tf
  pose_source: odom
  # The topic for that source, such as amcl_pose.
  pose_topic: pose
  # Corners [[x, y], ...] of a convex polygon, in place of radius.
  footprint: ''
  # Names of what it can do, which a task may need.
  skills: ''
  # The name of this type of robot; a profile gives its own.
  type: default
  # How many tasks it carries at once, within `capacity`. [1, 1000]
  slots: 1
  # On which its odometry comes.
  odom_topic: odom
  # On which it takes velocity commands.
  command_topic: cmd_vel
  # On which its charge comes.
  battery_topic: battery_state
  # It may drive backwards, where a lidar looks that way.
  reverses: true
  # Whose controller follows its paths. own | nav2
  driver: own

lidar:
  # Metres ahead of the turning centre. [-5, 5]
  x: 0.0
  # Metres to the left of the turning centre. [-5, 5]
  y: 0.0
  # Radians from straight ahead to the lidar's zero. [-6.3, 6.3]
  yaw: 0.0
  # The beams sweep clockwise as seen from above.
  upside_down: false
  # Scans a second. [1, 100]
  rate: 10.0
  # Beams a scan; simulators only. [8, 10000]
  beams: 120
  # Degrees; simulators only. (0, 360]
  field_of_view: 360.0
  # Metres; simulators only. [0, 10]
  range_min: 0.05
  # Metres; simulators only. (0, 200]
  range_max: 6.0
  # On which its scans come.
  topic: scan
  # More lidars, each with what differs: [{topic: scan_rear, yaw: 3.14}].
  others: ''

robot:
  # Metres by which the pose may jump; more is lost. (0, inf)
  pose_jump: 0.3
  # Radians by which the pose may jump. (0, inf)
  yaw_jump: 0.5
  # Metres of driving after which the last pose on a topic is stale. (0, inf)
  pose_distance: 0.6
  # Likewise, radians of turning. (0, inf)
  pose_turn: 1.5
  # Share of beams that may pass through the map's walls; 1 never checks. (0, 1]
  misfit: 0.4
  # Share of beams at the map's walls that may have no return; 1 never checks. (0, 1]
  unseen: 0.8
  # Seconds for which a thing must stay in a cell to be driven round. [0, inf)
  obstacle_patience: 1.5
  # Seconds after which an obstacle out of sight is forgotten, between goals. (0, inf)
  obstacle_memory: 30.0
  # Seconds of a blocked way until a bare go-to fails, or a load is warned of. (0, inf)
  give_up: 60.0
  # Seconds of a blocked way until any other task fails. (0, inf)
  long_give_up: 3600.0
  # Seconds that a stop's action may take. (0, inf)
  action_timeout: 120.0

safety:
  # Share of base.clearance that no obstacle may enter. [0, 1)
  margin: 0.25
  # Seconds from a scan until the base brakes. [0, 5]
  reaction_time: 0.2
  # Metres across a leg, for which the robot must be able to stop; 0 for none. [0, 5]
  thinnest_obstacle: 0.07
  # Seconds after which a command is stale. (0, 5]
  command_timeout: 0.25
  # Seconds after which a scan is stale. (0, 5]
  scan_timeout: 0.55
  # Seconds after which odometry is stale. (0, 5]
  pose_timeout: 0.55

planner:
  # Route costs, or the paper's potentials. default | paper
  kind: default
  # Robots start with the map; if false, with an empty floor.
  prior_map: true
  # P(s): cells that a robot senses to each side. [2, 50]
  sensing_range: 3
  # Excitation factor of the default planner. (1, 1e6]
  gamma: 1.03
  # Relaxation factor of the default planner. [0, 1)
  alpha: 0.05
  # Actions in a ranked sequence; 0 suits it to the motion. [0, 6]
  horizon: 0
  # Memory for route costs, at most. [1, 1000000]
  cache_megabytes: 2048

paper:
  # Excitation factor of the paper's planner. (1, 1e6]
  gamma: 15.0
  # Relaxation factor of the paper's planner. [0, 1)
  alpha: 0.05
  # The goal's potential: terms `c p epsilon e` of eq. 28, with `;` between them.
  goal: 1 inf 0 1
  # An obstacle's potential: terms `c p epsilon e` of eq. 28, with `;` between them.
  obstacle: 0.1 2 1e-9 -2
  # Another robot's potential: terms `c p epsilon e` of eq. 28, with `;` between them.
  robot: 0.001 2 1e-9 -2

traffic:
  # Strength of lane and crowding costs; 0 for none. [0, 10]
  tolls: 1.0
  # Tries a robot to improve a round's grants. [0, 100000]
  effort: 30
  # Steps without progress until deadlock recovery. [1, 1e9]
  patience: 20
  # Seconds between rounds. [0.1, 10]
  period: 0.2
  # Seconds without a message until a robot is silent. [1, 3600]
  silence: 5.0

allocation:
  # The GA with seeding and local search, or the paper's. default | paper
  kind: default
  # Eta of eq. 8; 0 turns learning off. [0, 1]
  learning_rate: 0.5
  # The chance that a child is scrambled. [0, 1]
  mutation: 0.3
  # Scales the local search of the default GA. (0, 1000]
  effort: 1.0
  # On trips: the weight of finishing early, against 1 for the robots' work. [0, 100]
  balance: 1.0
  # Chromosomes in the paper's GA. [2, 10000]
  population: 100
  # Generations of the paper's GA. [0, 10000000]
  generations: 2000

scheduler:
  # The most tasks on one robot's list. [1, 1000]
  list_length: 20
  # The most tasks in one allocation, by urgency. [1, 100000]
  horizon: 1000
  # Least seconds between allocations, and as much again per 100 tasks. [0, 3600]
  allocation_interval: 2.0
  # Seconds of waiting that count as one priority. (0, inf)
  ageing: 300.0
  # Robots that may give a task up before it fails. [1, 100]
  attempts: 3
  # Seconds that the first allocation waits for a run's robots. [0, 3600]
  join_timeout: 60.0
  # Seconds until a faulty robot loses its list, or a task that suits no robot fails. (0, inf)
  patience: 10.0
  # Seconds in which a robot gets no nearer to its goal, until an alert. (0, inf)
  stall_time: 60.0
  # Metres on a full battery, until a robot's own use is measured. (0, inf)
  battery_range: 2000.0
  # Seconds of standing on a full battery, until that is measured. (0, inf)
  battery_life: 14400.0
  # Charge to be left on reaching a charger, for queueing there. [0, 1)
  battery_reserve: 0.2
  # Below this, a free charger comes before work. (0, 1)
  charge_below: 0.4
  # At this, a charging robot takes work again. (0, 1]
  charge_until: 0.8
  # Seconds on a charger without a rise, after which a robot leaves it. (0, inf)
  charge_patience: 300.0
  # A running server takes its site file whenever that is saved.
  watch_site: true
  # For which alerts, waits and tracks are kept. (0, inf)
  logbook_days: 30.0
  # The most that they take on disk; the oldest go first. [5, inf)
  logbook_megabytes: 1000.0

simulator:
  # Charge at the start, from 0 to 1. [0, 1]
  battery_start: 1.0
  # Metres of driving that empty a battery. (0, inf)
  battery_range: 8000.0
  # Seconds of standing that empty a battery. (0, inf)
  battery_life: 43200.0
  # Seconds on a charger from empty to full. (0, inf)
  charge_time: 1200.0
  # The most charge that a battery takes. (0, 1]
  battery_ceiling: 1.0
  # Seconds that a stop's action takes in `rehearse`. [0, inf)
  action_time: 5.0
  # Standard deviation of a range in metres. [0, 1]
  range_noise: 0.0
  # What a beam that hits nothing reads. inf | zero | nan
  no_return: inf
  # A scan has up to this many beams more. [0, 1000]
  beam_jitter: 0
  # Share of scans that never arrive. [0, 1]
  dropped_scans: 0.0
  # Share of scans that arrive a tick late. [0, 1]
  late_scans: 0.0
  # A scan takes its whole period, and is stamped at its end.
  swept_scans: false
  # Share of beams that end early on nothing. [0, 1]
  stray_beams: 0.0
  # Share of edges that give a range between the two surfaces. [0, 1]
  blurred_edges: 0.0
  # Width of the images from which gz-sim's lidar reads ranges; 0 is exact. [0, 4096]
  cube_map_pixels: 0
  # Share of a robot's radius that lidars see. (0, 1]
  visible_share: 1.0
  # Seconds from a command to the motors. [0, 2]
  command_delay: 0.0
  # Time constant of the motors in seconds. [0, 2]
  motor_lag: 0.0
  # Each wheel keeps to base.max_acceleration on its own.
  wheel_ramp: false
  # Share by which the left wheel is larger than the base believes. [-0.2, 0.2]
  wheel_error: 0.0
  # Mean share of a wheel's travel that is lost. [0, 0.5]
  wheel_slip: 0.0
  # Metres a second below which a wheel does not turn. [0, 10]
  dead_band: 0.0
  # Standard deviation of `pose` in metres. [0, 1]
  position_noise: 0.0
  # Standard deviation of `pose` in radians. [0, 1]
  yaw_noise: 0.0
  # Metres or radians of motion between two `pose`s. [0, 5]
  pose_step: 0.0
  # Seconds by which `pose` comes late. [0, 2]
  pose_delay: 0.0
  # People who each walk to and fro between two places. [0, 100]
  walkers: 0
  # Metres a second. (0, 3]
  walker_speed: 1.2
  # The namespace in which its doors and lifts speak.
  devices: /devices

frames:
  # Transforms are on /tf, on the robot's own tf, or made there from odometry and `lidar`. shared | own | relayed
  tf: shared
  # The odometry's frame; NAME stands for the robot's name.
  odom: NAME/odom
  # The odometry's child frame.
  base: NAME/base_link
  # The scan's frame; simulators only.
  laser: NAME/laser

vda5050:
  # Comes before MANUFACTURER/SERIAL in each MQTT topic.
  topic_prefix: uagv/v2
  # The same for version 3; both are listened to.
  topic_prefix_3: vda5050/v3
  # The version to speak; auto is what each says. auto | 2.0.0 | 2.1.0 | 3.0.0
  version: auto
  # The vehicles' name for our map; auto is what most first report; any admits all.
  map_id: auto
  # The key of the list of instant actions; auto finds the one that a vehicle reads. auto | actions | instantActions
  actions_key: auto
  # Spell allowedDeviationXy, as the schema of 2.0 does.
  old_deviation_key: false
  # Orders also have the nodes that are not yet released.
  horizon: true
  # An order is extended under way; else each is driven to its end.
  updates: true
  # The values of actions' parameters are sent as text.
  text_values: false
  # The `loads` that a vehicle reports are what it carries.
  load_sensor: true
  # Metres from its last node within which it has arrived. (0, 5]
  tolerance: 0.1
  # The same in radians, at a node with a yaw. (0, 3.2]
  yaw_tolerance: 0.1
  # For pick and drop: KEY=VALUE, with spaces between; or none.
  load_parameters: stationType=floor loadType=EPAL
  # Seconds in which a vehicle must answer, or drive on. [1, 600]
  timeout: 5.0
  # A larger message is refused. [1000, 1e8]
  message_bytes: 1000000

nav2:
  # The name of its controller plugin.
  controller: FollowPath
  # The name of its goal checker, if it has several.
  goal_checker: ''
  # Likewise.
  progress_checker: ''
  # The controller server's action.
  action: follow_path
  # On which it takes speed limits.
  speed_limit_topic: speed_limit
  # Paths have curves; else the robot stops to turn.
  round_corners: true
  # Seconds without feedback until that is a fault. [0.5, 60]
  timeout: 2.0

docking:
  # Nav2's docking server, or the Create 3's actions. none | nav2 | create3
  kind: none
  # How often it is tried before that is reported. [1, 20]
  tries: 2
  # Seconds that one try may take. [1, 3600]
  timeout: 90.0
