<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="uav_planner" is_default_profile="true">
    <rtps>
      <!-- Every interface, on the usual port. A process that lists no shared memory here is sent nothing through it. -->
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
