# What train_steering.py loads, so that it learns from the features that the plugin computes.
steering_bridge = shared_module('steering-bridge', 'bridge.c',
  dependencies: core_dep, build_by_default: false)
