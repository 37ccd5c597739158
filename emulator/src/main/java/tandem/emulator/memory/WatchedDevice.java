package tandem.emulator.memory;

/** A device that behaves as another does, and tells a watcher of each read. */
record WatchedDevice(Device device, Runnable watcher) implements Device {
    @Override
    public long read(long offset, int size) {
        watcher.run();
        return device.read(offset, size);
    }

    @Override
    public void write(long offset, int size, long value) {
        device.write(offset, size, value);
    }

    @Override
    public String registerName(long offset) {
        return device.registerName(offset);
    }

    @Override
    public boolean showsIdentity(long offset) {
        return device.showsIdentity(offset);
    }

    @Override
    public boolean takes(long offset, int size) {
        return device.takes(offset, size);
    }
}
