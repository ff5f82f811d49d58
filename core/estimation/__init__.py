"""Where the body is and how it lies, from markers, an IMU, its strides and its turns on a pole."""
