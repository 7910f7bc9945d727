"""Writes the archives in this folder with NumPy. Run it here."""

import zipfile
from unittest.mock import patch

import numpy as np

f, d = np.array([1.0, 1.5]), np.array([2 + 3j, 4 + 5j])
np.savez("parts.npz", im=d.imag.astype(">f4"), re=d.real[:, None], frequency=f)
np.savez_compressed("complex.npz", freqs=f, Strain=d, note="a test")
np.savez_compressed("rows.npz", np.asfortranarray(np.column_stack([f, d.real, d.imag])))
# With this limit, the directory takes the form that it has for archives of gigabytes.
with patch.object(zipfile, "ZIP64_LIMIT", 10):
    np.savez_compressed("zip64.npz", f=f, h=d.astype(np.complex64))

t = np.arange(100)
x, y, z = np.sin([t, 2 * t, 3 * t])
a, e, third = (z - x) / 2**0.5, (x - 2 * y + z) / 6**0.5, (x + y + z) / 3**0.5
np.savez_compressed("xyz.npz", t=t, X=x, Y=y, Z=z)
np.savez_compressed("aet.npz", t=t, A=a, E=e, T=third)

np.savez("unnamed.npz", f, d)
np.savez("ragged.npz", time=f, strain=np.ones(3))
np.savez("complex-in-time.npz", time=f, strain=d)
np.savez("ambiguous.npz", time=f, t=f, strain=f)
