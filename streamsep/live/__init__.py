"""A live run, from opening the devices to closing them. It prints nothing, installs no signal
handler and never ends the process: that is for whoever owns the process."""
