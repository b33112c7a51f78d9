# A GAN on 8 Gaussians in a ring: the default.
model: gan
data: ring
calls: 20000
steps: 500
hidden: [64, 64, 64]
batch: 256
noise: 0.3
noise-span: 0.8
eta: 2.5e-3
d-step: 1.5
scale: rms
rms-decay: 0.999
restart: 20
decay: 0.8
