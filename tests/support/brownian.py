"""Random heights whose roughness is known."""

import numpy as np


def brownian(count, hurst, seed):
    """Exact fractional Brownian motion, by embedding its covariance in a circulant matrix."""
    k = np.arange(count + 1.0)
    covariance = ((k + 1) ** (2 * hurst) - 2 * k ** (2 * hurst) + abs(k - 1) ** (2 * hurst)) / 2
    power = np.fft.rfft(np.r_[covariance, covariance[-2:0:-1]]).real
    noise = np.fft.rfft(np.random.default_rng(seed).normal(size=2 * count))
    return np.fft.irfft(noise * np.sqrt(power))[:count].cumsum()


def with_amplitudes(size, amplitude, seed=0):
    """A periodic surface of random phases. `amplitude` takes the frequencies along x and y, in waves a sample."""
    phases = np.fft.fft2(np.random.default_rng(seed).normal(size=(size, size)))
    with np.errstate(divide="ignore"):
        sizes = amplitude(*np.meshgrid(*[np.fft.fftfreq(size)] * 2))
    sizes[0, 0] = 0
    return np.fft.ifft2(phases / np.abs(phases) * sizes).real
