"""What LADSPA and LV2 plugins share: their controls, their copies, and the node around them."""
