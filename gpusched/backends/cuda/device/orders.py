"""Job orders, one to a row, in a GPU's memory: this backend's form of the interface's `Orders`."""

from gpusched.backends.cuda.device.gpu import Array, Gpu


class DeviceOrders:
    """Offers what a search may do with orders, on the right device and with faults as `BackendError`."""

    def __init__(self, gpu: Gpu, array: Array) -> None:
        self._gpu = gpu
        self.array = array

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, rows: slice) -> "DeviceOrders":
        if not isinstance(rows, slice) or rows.step not in (None, 1):
            raise TypeError(f"Orders take a slice of adjacent rows, not {rows!r}.")
        return DeviceOrders(self._gpu, self.array[rows])

    def __setitem__(self, rows: slice, orders: "DeviceOrders") -> None:
        target, source = self[rows].array, orders.array
        if target.shape != source.shape:
            raise ValueError(f"Cannot assign orders of shape {source.shape} to {target.shape}.")
        overlap = abs(target.data.ptr - source.data.ptr) < source.nbytes
        self._gpu.copy(target, self._gpu.clone(source) if overlap else source)
