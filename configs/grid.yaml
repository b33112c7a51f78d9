# A GAN on 25 Gaussians in a grid.
model: gan
data: grid
calls: 10000
steps: 500
hidden: [64, 64, 64]
eta: 2e-3
scale: rms
restart: 500
decay: 0.5
noise: 0.7
d-step: 2
