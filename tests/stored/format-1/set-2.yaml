life_ratio: 1.1
mean_repair: 1
mean_wait: 2e-1
