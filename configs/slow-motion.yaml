# Shot at 240 fps and coded at 30, so it plays eight times slower than life.
#   vcenc shot.y4m -c configs/slow-motion.yaml -o out.bit
#   vcdec out.bit --rate original --max-fps 60 -o real-time.y4m
fps: 30
original_rate:
  fps: 240              # the same as scale: 8, or interval: 1/240
  other_fps: [60, 120]  # further rates that a player may offer
  levels: true          # a player learns which sublayers it can decode at 240 fps

# For a normal stretch followed by a slow one, replace `fps: 240` with:
#  segments:
#    - {first_frame: 0, scale: 1}
#    - {first_frame: 90, fps: 240}
