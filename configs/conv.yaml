# A convolutional GAN on images. It is the default for a folder of pictures, and for colour.
model: gan
calls: 20000
steps: 2000
channels: [16, 32]
hidden: [256]
latent: 64
batch: 64
loss: non-saturating
eta: 1e-3
scale: rms
restart: 20
decay: 0.5
average: 0.999
r1: 1
