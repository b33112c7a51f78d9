# A GAN on 25 Gaussians in a grid.
model: gan
data: grid
calls: 50000
steps: 1000
hidden: [64, 64, 64]
batch: 128
noise: 0.2
noise-span: 1
eta: 1.4e-3
d-step: 1.7
scale: rms
rms-decay: 0.999
restart: 20
decay: 0.5
per-method:
  og: {eta: 7e-4}
  rg: {eta: 7e-4}
  gda: {eta: 7e-4}
  feg: {d-step: 3.4}
  oadam: {eta: 7e-4, betas: [0, 0.999]}
  extraadam: {eta: 7e-4, betas: [0, 0.999]}
