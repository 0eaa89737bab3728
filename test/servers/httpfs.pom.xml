<?xml version="1.0" encoding="UTF-8"?>
<!-- The jars of an HttpFS gateway. -->
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>tsspark.servers</groupId>
  <artifactId>httpfs</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.apache.hadoop</groupId>
      <artifactId>hadoop-hdfs-httpfs</artifactId>
      <version>3.4.2</version>
    </dependency>
    <dependency>
      <groupId>org.apache.hadoop</groupId>
      <artifactId>hadoop-hdfs-client</artifactId>
      <version>3.4.2</version>
    </dependency>
  </dependencies>
</project>
