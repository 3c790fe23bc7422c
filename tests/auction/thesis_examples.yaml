# The worked auctions of chapters 2 and 3 of M. Madrigal, Optimization Models and Techniques for
# Implementation and Pricing of Electricity Markets, PhD thesis, University of Waterloo, 2000,
# recomputed by enumeration. Lists are in bid order; null stands for a bid that does not run.
- case: simple
  demand: 70
  interval: [10, 10]
  cost: 450
  dual_bound: 450
  equilibrium: true
  optima:
    - power: [50, 20, 0, 0, 0]
      cost: [250, 200, 0, 0, 0]
      dual: {price: 10, loss: 0, profit: [250, 0, 0, 0, 0]}
- case: simple
  demand: 100
  interval: [10, 20]
  cost: 750
  dual_bound: 750
  equilibrium: true
  optima:
    - power: [50, 50, 0, 0, 0]
      cost: [250, 500, 0, 0, 0]
      dual: {price: 10, loss: 0, profit: [250, 0, 0, 0, 0]}
- case: simple
  demand: 250
  interval: [30, 30]
  cost: 4250
  dual_bound: 4250
  equilibrium: true
  continuum: true
  optima:
    - power: [50, 50, 100, 50, 0]
      cost: [250, 500, 2000, 1500, 0]
      dual: {price: 30, loss: 0, profit: [1250, 1000, 1000, 0, 0]}
    - power: [50, 50, 100, 0, 50]
      cost: [250, 500, 2000, 0, 1500]
      dual: {price: 30, loss: 0, profit: [1250, 1000, 1000, 0, 0]}
- case: quadratic
  demand: 40
  interval: [23, 40]
  cost: 620
  dual_bound: 620
  equilibrium: true
  optima:
    - power: [20, 20, 0, 0]
      cost: [240, 380, 0, 0]
      dual: {price: 23, loss: 0, profit: [220, 80, 0, 0]}
- case: quadratic
  demand: 100
  interval: [69.4444444, 69.4444444]
  cost: 3979.7222222
  dual_bound: 3979.7222222
  equilibrium: true
  optima:
    - power: [20, 20, 29.4444444, 30.5555556]
      cost: [240, 380, 1611.2654321, 1748.4567901]
      dual: {price: 69.4444444, loss: 0, profit: [1148.8888889, 1008.8888889, 433.4876543, 373.4567901]}
- case: quadratic
  demand: 125
  interval: [85, 85]
  cost: 5872.5
  dual_bound: 5872.5
  equilibrium: true
  optima:
    - power: [20, 20, 45, 40]
      cost: [240, 380, 2812.5, 2440]
      dual: {price: 85, loss: 0, profit: [1460, 1320, 1012.5, 960]}
- case: startup
  demand: 52
  interval: [15.8, 15.8]
  cost: 600
  dual_bound: 561.6
  equilibrium: false
  optima:
    - power: [50, 2, 0, 0, 0]
      cost: [530, 70, 0, 0, 0]
      dual: {price: 15.8, loss: 38.4, profit: [260, -38.4, 0, 0, 0]}
      average: {price: 35, payment: 1820, profit: [1220, 0, 0, 0, 0]}
      nonuniform:
        price: 16.1692308
        payment: 840.8
        paid: [15.416, 35, null, null, null]
        profit: [240.8, 0, 0, 0, 0]
  price_min:
    price: 15.8533384
    payment: 824.3735986
    windows: [[5.1252803, 50], [46.8747197, 50], null, null, null]
    commitments: [[1, 1, 0, 0, 0]]
    dispatches:
      - {power: [5.1252803, 46.8747197, 0, 0, 0], profit: [0, 0, 0, 0, 0]}
- case: startup
  demand: 110
  interval: [25.7777778, 25.7777778]
  cost: 1605
  dual_bound: 1577.7777778
  equilibrium: false
  optima:
    - power: [50, 50, 0, 10, 0]
      cost: [530, 790, 0, 285, 0]
      dual: {price: 25.7777778, loss: 27.2222222, profit: [758.8888889, 498.8888889, 0, -27.2222222, 0]}
      average: {price: 28.5, payment: 3135, profit: [895, 635, 0, 0, 0]}
      nonuniform:
        price: 25.9015152
        payment: 2849.1666667
        paid: [25.6135306, 25.6698027, null, 28.5, null]
        profit: [750.6765312, 493.4901355, 0, 0, 0]
    - power: [50, 50, 0, 0, 10]
      cost: [530, 790, 0, 0, 285]
      dual: {price: 25.7777778, loss: 27.2222222, profit: [758.8888889, 498.8888889, 0, 0, -27.2222222]}
      average: {price: 28.5, payment: 3135, profit: [895, 635, 0, 0, 0]}
      nonuniform:
        price: 25.9015152
        payment: 2849.1666667
        paid: [25.6135306, 25.6698027, null, null, 28.5]
        profit: [750.6765312, 493.4901355, 0, 0, 0]
  price_min:
    price: 25.7777778
    payment: 2835.5555556
    windows: [[1.9014085, 50], [3.7113402, 50], [90, 90], null, null]
    commitments: [[1, 0, 1, 0, 0], [0, 1, 1, 0, 0], [1, 1, 1, 0, 0]]
    dispatches:
      - {power: [20, 0, 90, 0, 0], profit: [285.5555556, 0, 0, 0, 0]}
      - {power: [0, 20, 90, 0, 0], profit: [0, 175.5555556, 0, 0, 0]}
      - {power: [10, 10, 90, 0, 0], profit: [127.7777778, 67.7777778, 0, 0, 0]}
- case: startup
  demand: 130
  interval: [25.7777778, 25.7777778]
  cost: 2140
  dual_bound: 2093.3333333
  equilibrium: false
  continuum: true
  optima:
    - power: [50, 50, 0, 20, 10]
      cost: [530, 790, 0, 535, 285]
      dual: {price: 25.7777778, loss: 46.6666667, profit: [758.8888889, 498.8888889, 0, -19.4444444, -27.2222222]}
      average: {price: 28.5, payment: 3705, profit: [895, 635, 0, 35, 0]}
      nonuniform:
        price: 25.957265
        payment: 3374.4444444
        paid: [25.4962112, 25.5926777, null, 26.75, 28.5]
        profit: [744.8105614, 489.633883, 0, 0, 0]
    - power: [50, 50, 0, 10, 20]
      cost: [530, 790, 0, 285, 535]
      dual: {price: 25.7777778, loss: 46.6666667, profit: [758.8888889, 498.8888889, 0, -27.2222222, -19.4444444]}
      average: {price: 28.5, payment: 3705, profit: [895, 635, 0, 0, 35]}
      nonuniform:
        price: 25.957265
        payment: 3374.4444444
        paid: [25.4962112, 25.5926777, null, 28.5, 26.75]
        profit: [744.8105614, 489.633883, 0, 0, 0]
    - power: [50, 50, 30, 0, 0]
      cost: [530, 790, 820, 0, 0]
      dual: {price: 25.7777778, loss: 46.6666667, profit: [758.8888889, 498.8888889, -46.6666667, 0, 0]}
      average: {price: 27.3333333, payment: 3553.3333333, profit: [836.6666667, 576.6666667, 0, 0, 0]}
      nonuniform:
        price: 25.957265
        payment: 3374.4444444
        paid: [25.4962112, 25.5926777, 27.3333333, null, null]
        profit: [744.8105614, 489.633883, 0, 0, 0]
  price_min:
    price: 25.7777778
    payment: 3351.1111111
    windows: [[1.9014085, 50], [3.7113402, 50], [90, 90], null, null]
    commitments: [[1, 0, 1, 0, 0], [0, 1, 1, 0, 0], [1, 1, 1, 0, 0]]
    dispatches:
      - {power: [40, 0, 90, 0, 0], profit: [601.1111111, 0, 0, 0, 0]}
      - {power: [0, 40, 90, 0, 0], profit: [0, 391.1111111, 0, 0, 0]}
      - {power: [20, 20, 90, 0, 0], profit: [285.5555556, 175.5555556, 0, 0, 0]}
      - {power: [10, 30, 90, 0, 0], profit: [127.7777778, 283.3333333, 0, 0, 0]}
- case: startup
  demand: 190
  interval: [25.7777778, 26.75]
  cost: 3640
  dual_bound: 3640
  equilibrium: true
  optima:
    - power: [50, 50, 90, 0, 0]
      cost: [530, 790, 2320, 0, 0]
      dual: {price: 25.7777778, loss: 0, profit: [758.8888889, 498.8888889, 0, 0, 0]}
      average: {price: 25.7777778, payment: 4897.7777778, profit: [758.8888889, 498.8888889, 0, 0, 0]}
      nonuniform:
        price: 25.7777778
        payment: 4897.7777778
        paid: [25.7777778, 25.7777778, 25.7777778, null, null]
        profit: [758.8888889, 498.8888889, 0, 0, 0]
  price_min:
    price: 25.7777778
    payment: 4897.7777778
    windows: [[1.9014085, 50], [3.7113402, 50], [90, 90], null, null]
    commitments: [[1, 1, 1, 0, 0]]
    dispatches:
      - {power: [50, 50, 90, 0, 0], profit: [758.8888889, 498.8888889, 0, 0, 0]}
- case: startup
  demand: 210
  interval: [26.75, 26.75]
  cost: 4175
  dual_bound: 4175
  equilibrium: true
  optima:
    - power: [50, 50, 90, 20, 0]
      cost: [530, 790, 2320, 535, 0]
      dual: {price: 26.75, loss: 0, profit: [807.5, 547.5, 87.5, 0, 0]}
      average: {price: 26.75, payment: 5617.5, profit: [807.5, 547.5, 87.5, 0, 0]}
      nonuniform:
        price: 26.75
        payment: 5617.5
        paid: [26.75, 26.75, 26.75, 26.75, null]
        profit: [807.5, 547.5, 87.5, 0, 0]
    - power: [50, 50, 90, 0, 20]
      cost: [530, 790, 2320, 0, 535]
      dual: {price: 26.75, loss: 0, profit: [807.5, 547.5, 87.5, 0, 0]}
      average: {price: 26.75, payment: 5617.5, profit: [807.5, 547.5, 87.5, 0, 0]}
      nonuniform:
        price: 26.75
        payment: 5617.5
        paid: [26.75, 26.75, 26.75, null, 26.75]
        profit: [807.5, 547.5, 87.5, 0, 0]
  price_min:
    price: 26.75
    payment: 5617.5
    windows: [[1.7910448, 50], [3.4042553, 50], [40, 90], [20, 20], [20, 20]]
    commitments: [[1, 1, 1, 1, 0], [1, 1, 1, 0, 1], [1, 1, 1, 1, 1]]
    dispatches:
      - {power: [50, 50, 90, 20, 0], profit: [807.5, 547.5, 87.5, 0, 0]}
      - {power: [50, 50, 90, 0, 20], profit: [807.5, 547.5, 87.5, 0, 0]}
- case: quadratic-startup
  demand: 30
  interval: [25.8564065, 25.8564065]
  cost: 639
  dual_bound: 638.5511777
  equilibrium: false
  optima:
    - power: [19, 11, 0, 0, 0]
      cost: [354.4, 284.6, 0, 0, 0]
      dual: {price: 25.8564065, loss: 0.1795289, profit: [136.8717228, -0.1795289, 0, 0, 0]}
      average: {price: 25.8727273, payment: 776.1818182, profit: [137.1818182, 0, 0, 0, 0]}
      nonuniform:
        price: 25.8593986
        payment: 775.7819583
        paid: [25.851682, 25.8727273, null, null, null]
        profit: [136.7819583, 0, 0, 0, 0]
    - power: [19, 0, 11, 0, 0]
      cost: [354.4, 0, 284.6, 0, 0]
      dual: {price: 25.8564065, loss: 0.1795289, profit: [136.8717228, 0, -0.1795289, 0, 0]}
      average: {price: 25.8727273, payment: 776.1818182, profit: [137.1818182, 0, 0, 0, 0]}
      nonuniform:
        price: 25.8593986
        payment: 775.7819583
        paid: [25.851682, null, 25.8727273, null, null]
        profit: [136.7819583, 0, 0, 0, 0]
  price_min:
    price: 25.8564065
    payment: 775.6921938
    windows: [[1.3042304, 20], [11.5470054, 11.5470054], [11.5470054, 11.5470054], null, null]
    commitments: [[1, 1, 0, 0, 0], [1, 0, 1, 0, 0], [1, 1, 1, 0, 0]]
- case: quadratic-startup
  demand: 80
  interval: [48, 81.8328157]
  cost: 2340
  dual_bound: 2340
  equilibrium: true
  optima:
    - power: [20, 30, 30, 0, 0]
      cost: [380, 980, 980, 0, 0]
      dual: {price: 48, loss: 0, profit: [580, 460, 460, 0, 0]}
      average: {price: 32.6666667, payment: 2613.3333333, profit: [273.3333333, 0, 0, 0, 0]}
      nonuniform:
        price: 48
        payment: 3840
        paid: [48, 48, 48, null, null]
        profit: [580, 460, 460, 0, 0]
  price_min:
    price: 32.6666667
    payment: 2613.3333333
    windows: [[0.8965373, 20], [4.4444444, 30], [4.4444444, 30], null, null]
    commitments: [[1, 1, 1, 0, 0]]
- case: quadratic-startup
  demand: 85
  interval: [81.8328157, 81.8328157]
  cost: 2772.5
  dual_bound: 2749.1640787
  equilibrium: false
  optima:
    - power: [20, 30, 30, 5, 0]
      cost: [380, 980, 980, 432.5, 0]
      dual: {price: 81.8328157, loss: 23.3359213, profit: [1256.6563146, 1474.9844719, 1474.9844719, -23.3359213, 0]}
      average: {price: 86.5, payment: 7352.5, profit: [1350, 1615, 1615, 0, 0]}
      nonuniform:
        price: 81.9700859
        payment: 6967.4572977
        paid: [81.6585357, 81.6964431, 81.6964431, 86.5, null]
        profit: [1253.1707138, 1470.893292, 1470.893292, 0, 0]
  price_min:
    price: 81.8328157
    payment: 6955.789337
    windows: [[0.2788573, 20], [1.1570967, 30], [1.1570967, 30], [8.9442719, 8.9442719], null]
    commitments: [[1, 1, 1, 1, 0]]
- case: quadratic-startup
  demand: 95
  interval: [92.249031, 92.249031]
  cost: 3622.5
  dual_bound: 3612.4870799
  equilibrium: false
  optima:
    - power: [20, 30, 30, 15, 0]
      cost: [380, 980, 980, 1282.5, 0]
      dual: {price: 92.249031, loss: 0, profit: [1464.9806199, 1787.4709298, 1787.4709298, 101.2354649, 0]}
      average: {price: 85.5, payment: 8122.5, profit: [1330, 1585, 1585, 0, 0]}
      nonuniform:
        price: 92.249031
        payment: 8763.6579444
        paid: [92.249031, 92.249031, 92.249031, 92.249031, null]
        profit: [1464.9806199, 1787.4709298, 1787.4709298, 101.2354649, 0]
  price_min:
    price: 85.5
    payment: 8122.5
    windows: [[0.2652735, 20], [1.0982821, 30], [1.0982821, 30], [5.3333333, 15], null]
    commitments: [[1, 1, 1, 1, 0]]
- case: quadratic-startup
  demand: 140
  interval: [160, 160]
  cost: 9102.5
  dual_bound: 9102.5
  equilibrium: true
  optima:
    - power: [20, 30, 30, 35, 25]
      cost: [380, 980, 980, 3882.5, 2880]
      dual: {price: 160, loss: 0, profit: [2820, 3820, 3820, 1717.5, 1120]}
      average: {price: 115.2, payment: 16128, profit: [1924, 2476, 2476, 149.5, 0]}
      nonuniform:
        price: 160
        payment: 22400
        paid: [160, 160, 160, 160, 160]
        profit: [2820, 3820, 3820, 1717.5, 1120]
  price_min:
    price: 112.8131928
    payment: 15793.8469904
    windows: [[0.194675, 20], [0.7973306, 30], [0.7973306, 30], [2.2013859, 36.3407426], [2.747339, 23.6592574]]
    commitments: [[1, 1, 1, 1, 1]]
- case: as-printed
  demand: 30
  interval: [25.8564065, 25.8564065]
  cost: 639
  dual_bound: 638.5511777
  equilibrium: false
  optima:
    - power: [19, 11, 0, 0, 0]
      cost: [354.4, 284.6, 0, 0, 0]
      dual: {price: 25.8564065, loss: 0.1795289, profit: [136.8717228, -0.1795289, 0, 0, 0]}
      average: {price: 25.8727273, payment: 776.1818182, profit: [137.1818182, 0, 0, 0, 0]}
      nonuniform:
        price: 25.8593986
        payment: 775.7819583
        paid: [25.851682, 25.8727273, null, null, null]
        profit: [136.7819583, 0, 0, 0, 0]
    - power: [19, 0, 11, 0, 0]
      cost: [354.4, 0, 284.6, 0, 0]
      dual: {price: 25.8564065, loss: 0.1795289, profit: [136.8717228, 0, -0.1795289, 0, 0]}
      average: {price: 25.8727273, payment: 776.1818182, profit: [137.1818182, 0, 0, 0, 0]}
      nonuniform:
        price: 25.8593986
        payment: 775.7819583
        paid: [25.851682, null, 25.8727273, null, null]
        profit: [136.7819583, 0, 0, 0, 0]
  price_min:
    price: 25.8564065
    payment: 775.6921938
    windows: [[1.3042304, 20], [11.5470054, 11.5470054], [11.5470054, 11.5470054], null, null]
    commitments: [[1, 1, 0, 0, 0], [1, 0, 1, 0, 0], [1, 1, 1, 0, 0]]
- case: as-printed
  demand: 80
  interval: [46.9705627, 46.9705627]
  cost: 2340
  dual_bound: 2339.1168825
  equilibrium: false
  optima:
    - power: [20, 30, 30, 0, 0]
      cost: [380, 980, 980, 0, 0]
      dual: {price: 46.9705627, loss: 0, profit: [559.411255, 429.1168825, 429.1168825, 0, 0]}
      average: {price: 32.6666667, payment: 2613.3333333, profit: [273.3333333, 0, 0, 0, 0]}
      nonuniform:
        price: 46.9705627
        payment: 3757.6450199
        paid: [46.9705627, 46.9705627, 46.9705627, null, null]
        profit: [559.411255, 429.1168825, 429.1168825, 0, 0]
  price_min:
    price: 32.6666667
    payment: 2613.3333333
    windows: [[0.8965373, 20], [4.4444444, 30], [4.4444444, 30], null, null]
    commitments: [[1, 1, 1, 0, 0]]
- case: as-printed
  demand: 85
  interval: [46.9705627, 46.9705627]
  cost: 2577.2727273
  dual_bound: 2573.9696962
  equilibrium: false
  optima:
    - power: [20, 27.7272727, 27.7272727, 9.5454545, 0]
      cost: [380, 874.0082645, 874.0082645, 449.2561983, 0]
      dual: {price: 46.9705627, loss: 0.9008267, profit: [559.411255, 428.357339, 428.357339, -0.9008267, 0]}
      average: {price: 47.0649351, payment: 4000.5194805, profit: [561.2987013, 430.974026, 430.974026, 0, 0]}
      nonuniform:
        price: 46.9758617
        payment: 3992.9482469
        paid: [46.9616664, 46.9656491, 46.9656491, 47.0649351, null]
        profit: [559.2333285, 428.2210956, 428.2210956, 0, 0]
  price_min:
    price: 46.9705627
    payment: 3992.4978336
    windows: [[0.5441749, 20], [2.3852536, 30], [2.3852536, 30], [10.6066017, 10.6066017], null]
    commitments: [[1, 1, 1, 1, 0]]
- case: as-printed
  demand: 95
  interval: [54, 54]
  cost: 3060
  dual_bound: 3060
  equilibrium: true
  optima:
    - power: [20, 30, 30, 15, 0]
      cost: [380, 980, 980, 720, 0]
      dual: {price: 54, loss: 0, profit: [700, 640, 640, 90, 0]}
      average: {price: 48, payment: 4560, profit: [580, 460, 460, 0, 0]}
      nonuniform:
        price: 54
        payment: 5130
        paid: [54, 54, 54, 54, null]
        profit: [700, 640, 640, 90, 0]
  price_min:
    price: 48
    payment: 4560
    windows: [[0.5292644, 20], [2.3112538, 30], [2.3112538, 30], [7.5, 15], null]
    commitments: [[1, 1, 1, 1, 0]]
- case: as-printed
  demand: 140
  interval: [85.5555556, 85.5555556]
  cost: 6059.8611111
  dual_bound: 6059.8611111
  equilibrium: true
  optima:
    - power: [20, 30, 30, 34.7222222, 25.2777778]
      cost: [380, 980, 980, 2096.1728395, 1623.6882716]
      dual: {price: 85.5555556, loss: 0, profit: [1331.1111111, 1586.6666667, 1586.6666667, 874.5061728, 538.9660494]}
      average: {price: 64.2338217, payment: 8992.7350427, profit: [904.6764347, 947.014652, 947.014652, 134.1681929, 0]}
      nonuniform:
        price: 85.5555556
        payment: 11977.7777778
        paid: [85.5555556, 85.5555556, 85.5555556, 85.5555556, 85.5555556]
        profit: [1331.1111111, 1586.6666667, 1586.6666667, 874.5061728, 538.9660494]
  price_min:
    price: 62.1825043
    payment: 8705.5505979
    windows: [[0.3844029, 20], [1.6257838, 30], [1.6257838, 30], [3.0238452, 37.2042851], [4.3867894, 22.7957149]]
    commitments: [[1, 1, 1, 1, 1]]
