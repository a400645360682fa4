string kind  # heading, gimbal, photo or video
int64 amount  # millidegrees; a number of photographs; or 1 to start a video and 0 to stop it
