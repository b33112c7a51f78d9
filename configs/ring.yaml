# A GAN on 8 Gaussians in a ring: the default.
model: gan
data: ring
calls: 10000
steps: 500
hidden: [64, 64, 64]
eta: 2e-3
scale: rms
restart: 500
decay: 0.5
noise: 0.7
d-step: 2
