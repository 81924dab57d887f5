# One picture every ten seconds, coded at 25 fps, so it plays 250 times faster than life.
#   vcenc 'shots/%04d.png' -c configs/time-lapse.yaml -o out.bit
#   vcdec out.bit --timestamps times.csv
fps: 25
original_rate:
  interval: 10  # seconds; the same as fps: 1/10, or scale: 1/250
