<?xml version="1.0" encoding="UTF-8"?>
<!-- Delta Lake, for Spark 4.2. -->
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>tsspark.servers</groupId>
  <artifactId>deltaspark</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>io.delta</groupId>
      <artifactId>delta-spark_4.2_2.13</artifactId>
      <version>4.4.1</version>
    </dependency>
  </dependencies>
</project>
